import {
  type Config,
  elementCount,
  type Launch,
  type Plan,
  programText,
  type Workload,
} from '@tunefarm/plan';
import {
  findDriver,
  type Id,
  type LaunchGroup,
  type RunnerCommand,
  type RunnerProcess,
} from '@tunefarm/runner';

const deadline = { totalMs: 120_000 };
const timedRuns = 7;

export interface Candidate {
  config: Config;
  plan: Plan;
}

/** One runner, with a workload's buffers on its device. It handles plans of one program and plain launches. */
class SerialDevice {
  #lastId = 0;
  readonly #buffers = new Map<string, Id>();

  private constructor(private readonly child: RunnerProcess) {}

  static async open(runner: RunnerCommand, plan: Plan, { fills }: Workload): Promise<SerialDevice> {
    const { child, attempts } = await findDriver(runner);
    const device = new SerialDevice(child);
    await child.request('open', { library: attempts.at(-1)!.library, deviceIndex: 0 }, deadline);
    for (const { name, type, length } of plan.buffers) {
      const [memory, data] = [++device.#lastId, ++device.#lastId];
      device.#buffers.set(name, memory);
      await child.request('allocateBuffer', { id: memory, type, length, guardByte: null }, deadline);
      const source = fills[name];
      if (!source || source.kind === 'file') continue;
      await child.request('hold', { id: data, type, length, source }, deadline);
      await child.request('write', { memory, content: { data } }, deadline);
    }
    return device;
  }

  /** Builds the plan, clears its output and runs it once. */
  async start(plan: Plan, config: Config): Promise<{ program: Id; groups: LaunchGroup[] }> {
    const [own] = plan.programs as [Plan['programs'][number]];
    const parameters = Object.fromEntries(
      Object.entries(config).map(([name, value]) => [name, String(value)]),
    );
    const source = programText({ ...own, defines: { ...own.defines, ...parameters } });
    const program = ++this.#lastId;
    const { built, log } = await this.child.request(
      'build',
      { id: program, options: own.options },
      deadline,
      Buffer.from(source),
    );
    if (!built) throw new Error(log);
    const launches = (plan.steps as Launch[]).map((launch) => ({
      ...launch,
      program,
      arguments: launch.arguments.map((argument) =>
        argument.kind === 'buffer' || argument.kind === 'image'
          ? { kind: 'memory' as const, id: this.#buffers.get(argument.name)! }
          : argument,
      ),
    }));
    const groups = [{ repeat: 1, launches }];
    await this.child.request('write', { memory: this.#output(plan).memory, content: { byte: 0 } }, deadline);
    await this.run(groups);
    return { program, groups };
  }

  async run(groups: LaunchGroup[]): Promise<number> {
    const { events, hostMs } = await this.child.request('run', { groups, runs: 1, watch: false }, deadline);
    return events?.busyMs ?? hostMs;
  }

  async readOutput(plan: Plan): Promise<Buffer> {
    const { memory, type, length } = this.#output(plan);
    const id = ++this.#lastId;
    await this.child.request('hold', { id, type, length, source: { kind: 'memory', memory } }, deadline);
    return (await this.child.request('read', { data: id }, deadline)).payload;
  }

  /** Returns a test of the output against `answer`. */
  async verifier(plan: Plan, { tolerances }: Workload, answer: Buffer): Promise<() => Promise<boolean>> {
    const { memory, name, type, length } = this.#output(plan);
    const data = ++this.#lastId;
    await this.child.request(
      'hold',
      { id: data, type, length, source: { kind: 'payload' } },
      deadline,
      answer,
    );
    const request = { memory, data, tolerance: tolerances[name] ?? null };
    return async () => (await this.child.request('compare', request, deadline)).difference === null;
  }

  async release(id: Id): Promise<void> {
    await this.child.request('release', { id }, deadline);
  }

  close(): Promise<void> {
    return this.child.kill();
  }

  #output(plan: Plan) {
    const output = plan.buffers.find(({ role }) => role === 'output')!;
    return { ...output, length: elementCount(output), memory: this.#buffers.get(output.name)! };
  }
}

/** Kernel Tuner is handed its answer, so computing it is no part of the serial procedure's time. */
export async function answerFor(runner: RunnerCommand, workload: Workload): Promise<Buffer> {
  if (workload.reference?.kind !== 'plan') throw new Error('The benchmark needs a reference plan.');
  const { plan } = workload.reference;
  const device = await SerialDevice.open(runner, plan, workload);
  try {
    await device.start(plan, {});
    return await device.readOutput(plan);
  } finally {
    await device.close();
  }
}

/** Kernel Tuner's procedure: each variant in turn is built, run and verified, then timed by the mean of 7 runs. */
export async function tuneSerially(
  runner: RunnerCommand,
  candidates: Candidate[],
  workload: Workload,
  answer: Buffer,
): Promise<Config> {
  const first = candidates[0]!;
  const device = await SerialDevice.open(runner, first.plan, workload);
  try {
    const isRight = await device.verifier(first.plan, workload, answer);
    let best = { config: first.config, meanMs: Number.POSITIVE_INFINITY };
    for (const { config, plan } of candidates) {
      const { program, groups } = await device.start(plan, config);
      if (!(await isRight())) throw new Error(`${JSON.stringify(config)} gives a wrong result.`);
      let meanMs = 0;
      for (let run = 0; run < timedRuns; run++) meanMs += (await device.run(groups)) / timedRuns;
      if (meanMs < best.meanMs) best = { config, meanMs };
      await device.release(program);
    }
    return best.config;
  } finally {
    await device.close();
  }
}

/** Each candidate's time in each round. It shares no timing code with the agent, whose winner it judges. */
export async function timeInterleaved(
  runner: RunnerCommand,
  candidates: Candidate[],
  workload: Workload,
  rounds: number,
): Promise<number[][]> {
  const device = await SerialDevice.open(runner, candidates[0]!.plan, workload);
  try {
    const entries: { groups: LaunchGroup[]; samples: number[] }[] = [];
    for (const { plan, config } of candidates)
      entries.push({ ...(await device.start(plan, config)), samples: [] });
    for (let round = 0; round < rounds; round++) {
      for (const { groups, samples } of round % 2 === 0 ? entries : entries.toReversed())
        samples.push(await device.run(groups));
    }
    return entries.map(({ samples }) => samples);
  } finally {
    await device.close();
  }
}
