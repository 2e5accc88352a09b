import * as graphql from "graphql";
import * as server from "graphql-http/lib/use/http";
import { graphqlHttp } from "./servers.cjs";

graphqlHttp(graphql, server);
