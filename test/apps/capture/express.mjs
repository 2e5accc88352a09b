import express from "express";
import buildApp from "./express-routes.cjs";

buildApp(express).listen(process.env.PORT, "127.0.0.1");
