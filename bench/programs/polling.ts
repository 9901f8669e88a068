// Appended to the NestJS server's entry. Once the server is up, it calls one of its services each
// millisecond, and prints each edit that it meets. Under `bun --hot` this runs again after a save.
export function poll(app) {
  const service = app.get(Service0);
  const seen = new Set();
  let ticks = 0;
  globalThis.mark = (marker) => seen.size < seen.add(marker).size && console.log(marker);
  globalThis.stopLast?.();
  const timer = setInterval(() => {
    service.all();
    if (++ticks === 200) console.log("ticking");
  }, 1);
  globalThis.stopLast = () => (clearInterval(timer), app.close());
}
