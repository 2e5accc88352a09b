import pino from "pino";
import winston from "winston";
import serve from "./log-routes.cjs";

serve(pino, winston);
