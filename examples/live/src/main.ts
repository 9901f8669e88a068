import { createInterface } from "node:readline";
import { greet } from "./greet.js";

createInterface({ input: process.stdin }).on("line", (name) => console.log(greet(name)));
