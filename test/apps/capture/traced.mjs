import { createServer } from "node:http";
import express from "express";
import handler from "./traced-handler.cjs";

createServer(express().get("/users/:id", handler)).listen(process.env.PORT, "127.0.0.1");
