import * as mariadb from "./layers/mariadb.mjs";
import * as mysql from "./layers/mysql.mjs";
import * as postgres from "./layers/postgres.mjs";
import { serve } from "./serve.mjs";

await serve({ ...(await postgres.connect()), ...(await mariadb.connect()), ...(await mysql.connect()) });
