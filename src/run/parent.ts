/** Holds the process id of the srcd that started this program. */
export const PARENT_VARIABLE = "SRCD_PARENT_PID";

/** Time for a program to close its connections after SIGTERM, before it is killed. */
export const STOP_GRACE_MS = 5000;

/** Soon enough to free a port for the next start, and too seldom to cost anything. */
const CHECK_EVERY_MS = 250;

// Taken now, before a program mocks it or a waiting process guards it.
const { kill } = process;

/** Ends this program if srcd is killed, which leaves srcd no chance to do so itself. */
export function followParent(): void {
  const parent = Number(process.env[PARENT_VARIABLE]);
  // What the program starts may be meant to outlive it.
  delete process.env[PARENT_VARIABLE];
  if (!parent) return;
  // Under `--watch` or `--test`, another Node stands between the two.
  const isChild = process.ppid === parent;
  const timer = setInterval(() => {
    if (exists(parent) && (!isChild || process.ppid === parent)) return;
    clearInterval(timer);
    setTimeout(() => kill(process.pid, "SIGKILL"), STOP_GRACE_MS).unref();
    // Windows has no signals: `kill` would end the program with none of its handlers run.
    if (process.platform !== "win32") kill(process.pid, "SIGTERM");
    else if (!process.emit("SIGTERM", "SIGTERM")) process.exit(1);
  }, CHECK_EVERY_MS).unref();
}

export function exists(pid: number): boolean {
  try {
    return kill(pid, 0);
  } catch (error) {
    // A program that has dropped its privileges may not signal its parent.
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}
