import { src } from "srcd";

export class Greeter {
  #count = 0;

  greet(name: string): string {
    return `Hello, ${name}! (greeting ${++this.#count}, from ${src()})`;
  }
}
