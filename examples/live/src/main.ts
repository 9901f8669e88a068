import { createInterface } from "node:readline";
import { Greeter } from "./greet.js";

const greeter = new Greeter();

createInterface({ input: process.stdin }).on("line", (name) => console.log(greeter.greet(name)));
