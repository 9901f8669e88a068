import { expect } from "./snapshot.js";

expect("a,b".split(",")).toMatch();
expect(new Map([["one", 1]])).toMatch();
