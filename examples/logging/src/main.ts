import { logger } from "./log.js";

function checkOut(items: string[]): void {
  logger.info(`checking out ${items.length} items`);
  items.forEach((item) => {
    if (item === "tea") logger.warn("tea is out of stock");
  });
}

checkOut(["milk", "tea"]);
logger.info("done");
