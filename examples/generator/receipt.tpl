import { src } from "srcd";

export function receipt(prices: number[]): string {
  let out = "";
|Receipt, from ${src()}
  for (const price of prices) {
    if (price < 0) throw new RangeError("a price is negative");
|  $${price.toFixed(2)}
  }
  return out;
}
