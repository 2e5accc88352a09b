import mysql from "mysql2";
import pg from "pg";
import { serve } from "./serve.cjs";
import { sqlRoutes } from "./sql-routes.cjs";

serve(await sqlRoutes({ pg, mysql }));
