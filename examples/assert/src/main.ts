import { assert } from "./assert.js";

class Account {
  balance = 10;

  withdraw(amount: number): void {
    assert(amount <= this.balance, "overdrawn");
    this.balance -= amount;
  }
}

try {
  new Account().withdraw(25);
} catch (error) {
  console.log((error as Error).message);
}
