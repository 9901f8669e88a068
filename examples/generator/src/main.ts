import { receipt } from "./receipt.js";

process.stdout.write(receipt([3, 4.5]));
try {
  receipt([-1]);
} catch (error) {
  console.log((error as Error).stack!.split("\n", 2).join("\n"));
}
