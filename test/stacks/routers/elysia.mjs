import { node } from "@elysiajs/node";
import { Elysia } from "elysia";
import serve from "./elysia-app.cjs";

serve(Elysia, node);
