import * as server from "@apollo/server";
import * as standalone from "@apollo/server/standalone";
import * as graphql from "graphql";
import { apollo } from "./servers.cjs";

await apollo(graphql, server, standalone);
