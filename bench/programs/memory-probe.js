// Loaded into the daemon, to answer with its resident size or with what survives a collection.
process.on("message", (what) => {
  if (what === "resident") return process.send(process.memoryUsage.rss());
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  process.send(heapUsed + external);
});
process.channel?.unref();
