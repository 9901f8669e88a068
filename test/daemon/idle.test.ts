import { expect, onTestFinished, test, vi } from "vitest";
import { Idle } from "../../dist/daemon/idle.js";

test("a delayed job lets less useful ones go first, and a flush does not wait for it", () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const ran: string[] = [];
  const idle = new Idle(["first", "second"], (error) => expect.unreachable(String(error)));
  idle.add("first", "soon", () => ran.push("soon"), 1000);
  idle.add("first", "late", () => ran.push("late"), 9000);
  idle.add("second", "", () => ran.push("at once"));
  vi.advanceTimersByTime(900);
  expect(ran).toEqual(["at once"]);
  vi.advanceTimersByTime(900);
  expect(ran).toEqual(["at once", "soon"]);
  idle.flush("first");
  expect(ran).toEqual(["at once", "soon", "late"]);
});

test("a job is hurried only while jobs are not paused", () => {
  const ran: string[] = [];
  const idle = new Idle(["only"], (error) => expect.unreachable(String(error)));
  onTestFinished(() => idle.close());
  idle.add("only", "", () => ran.push("job"));
  idle.pause();
  idle.hurry("only");
  expect(ran).toEqual([]);
  idle.resume();
  idle.hurry("only");
  expect(ran).toEqual(["job"]);
});
