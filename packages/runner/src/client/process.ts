import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { encodeFrame, type Frame, frameReader } from '../frames.ts';
import type { Command, Refusal, ReplyOf, RequestOf, RunnerMessage } from '../protocol.ts';

/** How to start a runner. `env` is added to this process's own. */
export type RunnerCommand = { command: string; args: string[]; env?: Record<string, string> };

export interface Deadline {
  totalMs: number;
  /** For the part of a watched run in which kernels execute. */
  runningMs?: number;
}

/** The runner is alive, and says that the request failed. */
export class RunnerRefusal extends Error {
  override name = 'RunnerRefusal';
  readonly harmless: boolean;

  constructor({ message, harmless }: Refusal) {
    super(message);
    this.harmless = harmless;
  }
}

export class RunnerDied extends Error {
  override name = 'RunnerDied';
}

/** The runner missed a deadline, and has been killed. */
export class RunnerTimeout extends Error {
  override name = 'RunnerTimeout';

  constructor(
    readonly command: Command,
    readonly limitMs: number,
  ) {
    super(`no answer to "${command}" within ${limitMs / 1000} s`);
  }
}

interface Pending {
  command: Command;
  deadline: Deadline;
  resolve(answer: { reply: unknown; payload: Buffer }): void;
  reject(error: Error): void;
}

const keptOutputCharacters = 2000;
const lastWordsMs = 200;

/** The agent's end of one runner process. */
export class RunnerProcess {
  readonly #child: ChildProcessWithoutNullStreams;
  readonly #exited: Promise<void>;
  #pending: Pending | null = null;
  #death: Error | null = null;
  #output = '';

  constructor({ command, args, env }: RunnerCommand) {
    const child = spawn(command, args, { env: { ...process.env, ...env }, windowsHide: true });
    this.#child = child;
    const keep = (bytes: Buffer) => {
      const text = bytes.subarray(-keptOutputCharacters).toString().replaceAll('\0', '');
      this.#output = (this.#output + text).slice(-keptOutputCharacters);
    };
    child.stdout.on(
      'data',
      frameReader((frame) => this.#receive(frame), keep),
    );
    child.stderr.on('data', keep);
    // A broken pipe means that the runner has ended, and its exit says more.
    child.stdin.on('error', () => {});
    this.#exited = new Promise((resolve) => {
      const end = (cause: string) => {
        this.#fail(new RunnerDied(`the runner ${cause}`));
        resolve();
      };
      child.on('error', (error) => end(`could not start: ${error.message}`));
      child.on('exit', (code, signal) => {
        const cause = signal ? `was ended by ${signal}` : `exited with status ${code}`;
        // A driver's own children may hold the pipes open for ever.
        const timer = setTimeout(() => end(cause), lastWordsMs);
        child.on('close', () => {
          clearTimeout(timer);
          end(cause);
        });
      });
    });
  }

  get alive(): boolean {
    return this.#death === null;
  }

  /** The end of what driver and kernels have printed since the last call. */
  takeOutput(): string {
    const output = this.#output.trim();
    this.#output = '';
    return output;
  }

  async request<C extends Command>(
    command: C,
    request: RequestOf<C>,
    deadline: Deadline,
    payload?: Uint8Array,
  ): Promise<ReplyOf<C> & { payload: Buffer }> {
    if (this.#death) throw this.#death;
    if (this.#pending)
      throw new Error(`"${command}" was sent before "${this.#pending.command}" was answered`);
    const totalMs = Math.min(deadline.totalMs, 2 ** 31 - 1);
    const timer = setTimeout(() => this.#fail(new RunnerTimeout(command, totalMs)), totalMs);
    try {
      const answer = await new Promise<{ reply: unknown; payload: Buffer }>((resolve, reject) => {
        this.#pending = { command, deadline, resolve, reject };
        for (const part of encodeFrame({ command, ...request }, payload)) this.#child.stdin.write(part);
      });
      return { ...(answer.reply as ReplyOf<C>), payload: answer.payload };
    } finally {
      clearTimeout(timer);
      this.#pending = null;
    }
  }

  /** Nothing is released first: drivers crash and hang on teardown, and the system frees it all. */
  async kill(): Promise<void> {
    this.#fail(new RunnerDied('the runner was stopped'));
    // A process that is stuck inside a kernel driver cannot even be killed.
    await Promise.race([this.#exited, new Promise((resolve) => setTimeout(resolve, 5000).unref())]);
  }

  #receive({ header, payload }: Frame): void {
    const pending = this.#pending;
    if (!pending) return;
    const message = parseMessage(header);
    if (!message) this.#fail(new RunnerDied('the runner sent a damaged message'));
    else if ('reply' in message) pending.resolve({ reply: message.reply, payload });
    else if ('refusal' in message) pending.reject(new RunnerRefusal(message.refusal));
    else {
      const limitMs = pending.deadline.runningMs ?? pending.deadline.totalMs;
      if (message.runningMs > limitMs) this.#fail(new RunnerTimeout(pending.command, limitMs));
    }
  }

  #fail(error: Error): void {
    if (this.#death) return;
    this.#death = error;
    this.#pending?.reject(error);
    const { pid, exitCode, signalCode } = this.#child;
    if (pid === undefined || exitCode !== null || signalCode !== null) return;
    this.#child.kill('SIGKILL');
    try {
      // Whatever its driver has started, such as a linker.
      process.kill(-pid, 'SIGKILL');
    } catch {
      // It has no process group of its own.
    }
  }
}

function parseMessage(header: string): RunnerMessage | null {
  try {
    const message: unknown = JSON.parse(header);
    return typeof message === 'object' ? (message as RunnerMessage | null) : null;
  } catch {
    return null;
  }
}
