/** Node's flags whose value may be the next argument, and so must not be taken for the entry. */
const TAKES_VALUE = new Set(
  `-C -r --allow-fs-read --allow-fs-write --conditions --cpu-prof-dir --cpu-prof-interval
  --cpu-prof-name --debug-port --diagnostic-dir --disable-proto --disable-warning
  --dns-result-order --env-file --env-file-if-exists --experimental-config-file
  --experimental-default-type --experimental-loader --heap-prof-dir --heap-prof-interval
  --heap-prof-name --heapsnapshot-near-heap-limit --heapsnapshot-signal --icu-data-dir --import
  --inspect-port --inspect-publish-uid --loader --localstorage-file --max-http-header-size
  --network-family-autoselection-attempt-timeout --openssl-config --redirect-warnings
  --report-dir --report-directory --report-filename --report-signal --require --secure-heap
  --secure-heap-min --test-concurrency --test-coverage-exclude --test-coverage-include
  --test-isolation --test-name-pattern --test-reporter --test-reporter-destination --test-shard
  --test-skip-pattern --test-timeout --title --tls-cipher-list --tls-keylog
  --trace-event-categories --trace-event-file-pattern --unhandled-rejections --use-largepages
  --v8-pool-size --watch-path`.split(/\s+/),
);

/** The arguments that the flag at `index` takes up: itself, and maybe its value. */
export function nodeFlagAt(args: string[], index: number): string[] {
  return args.slice(index, index + (TAKES_VALUE.has(args[index]!.replaceAll("_", "-")) ? 2 : 1));
}
