import { src } from "srcd";

let count = 0;

export function greet(name: string): string {
  return `Hello, ${name}! (greeting ${++count}, from ${src()})`;
}
