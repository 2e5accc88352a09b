import * as graphql from "graphql";
import * as server from "graphql-yoga";
import { yoga } from "./servers.cjs";

yoga(graphql, server);
