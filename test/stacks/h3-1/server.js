import * as h3 from "h3";
import serve from "./routes.cjs";
import * as work from "./work.js";

serve(h3, work);
