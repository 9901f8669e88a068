import * as log from "./log.js";

function checkOut(items: string[]): void {
  log.info(`checking out ${items.length} items`);
  items.forEach((item) => {
    if (item === "tea") log.warn("tea is out of stock");
  });
}

checkOut(["milk", "tea"]);
log.info("done");
