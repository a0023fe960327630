import { withSpirv } from '@tunefarm/kernels';
import {
  type DeviceInfo,
  type ElementType,
  elementCount,
  type Fill,
  halfToNumber,
  type Launch,
  type Plan,
  programText,
} from '@tunefarm/plan';
import { findDriver, type RunnerCommand, type RunnerLaunch } from '@tunefarm/runner';

export interface LoadedPlan {
  /** Runs the steps once, and gives their time in milliseconds. */
  run(): Promise<number>;
  read(buffer: string): Promise<Float32Array>;
  /** Whether the memory round every buffer is untouched. */
  guardsAreWhole(): Promise<boolean>;
  release(): Promise<void>;
}

export interface PlanDevice {
  info: DeviceInfo;
  index: number;
  library: string;
  /** Builds the plan, fills its buffers, with NaN where there is no fill, and runs its setup. */
  load(plan: Plan, fills: Record<string, Fill>): Promise<LoadedPlan>;
  /** What the driver and its layers have printed since the last call. */
  takeOutput(): string;
  close(): Promise<void>;
}

const deadline = { totalMs: 120_000 };
const nanByte = 0xff;

function asFloats(type: ElementType, bytes: ArrayBuffer): Float32Array {
  if (type === 'half') return Float32Array.from(new Uint16Array(bytes), halfToNumber);
  const integers = {
    uchar: Uint8Array,
    char: Int8Array,
    ushort: Uint16Array,
    short: Int16Array,
    int: Int32Array,
  };
  if (type in integers) return Float32Array.from(new integers[type as keyof typeof integers](bytes));
  return new Float32Array(bytes);
}

/** PoCL's device, or else the first: a runner without the agent's policy, for code that has its own. */
export async function openPlanDevice(runner: RunnerCommand): Promise<PlanDevice> {
  const { devices, attempts, child } = await findDriver(runner);
  if (devices.length === 0) {
    await child.kill();
    throw new Error(`There is no device: ${JSON.stringify(attempts)}`);
  }
  const index = Math.max(
    0,
    devices.findIndex(({ version }) => /pocl/i.test(version)),
  );
  const { library } = attempts.at(-1)!;
  const { device: info } = await child.request('open', { library, deviceIndex: index }, deadline);
  // Guard zones would hide a stray read from Oclgrind, which knows only whole allocations.
  const guardByte = info.name.includes('Oclgrind') ? null : nanByte;
  let lastId = 0;

  async function build(program: Plan['programs'][number]): Promise<number> {
    const id = ++lastId;
    const { spirv } = program;
    const source = spirv === undefined ? Buffer.from(programText(program)) : Buffer.from(spirv, 'base64');
    const { built, log } = await child.request('build', { id, options: program.options }, deadline, source);
    if (!built) throw new Error(`The program does not build:\n${log}`);
    return id;
  }

  const load: PlanDevice['load'] = async (plan, fills) => {
    const programs: number[] = [];
    for (const program of withSpirv(plan).programs) programs.push(await build(program));
    const specs = [...plan.buffers, ...plan.images];
    const memory = new Map(specs.map(({ name }) => [name, ++lastId]));
    for (const spec of specs) {
      const { name, type } = spec;
      const [id, length] = [memory.get(name)!, elementCount(spec)];
      if ('size' in spec) await child.request('allocateImage', { ...spec, id }, deadline);
      else await child.request('allocateBuffer', { id, type, length, guardByte }, deadline);
      const source = fills[name];
      if (source?.kind === 'file') throw new Error(`${name} is filled from a file, and there are none here.`);
      const data = ++lastId;
      if (source) await child.request('hold', { id: data, type, length, source }, deadline);
      await child.request('write', { memory: id, content: source ? { data } : { byte: nanByte } }, deadline);
      await child.request('release', { id: data }, deadline);
    }

    const resolve = (launch: Launch): RunnerLaunch => ({
      ...launch,
      program: programs[launch.program]!,
      arguments: launch.arguments.map((argument) =>
        argument.kind === 'buffer' || argument.kind === 'image'
          ? { kind: 'memory', id: memory.get(argument.name)! }
          : argument,
      ),
    });
    async function run(steps: Plan['steps']): Promise<number> {
      const groups = steps.map((step) =>
        'repeat' in step
          ? { repeat: step.repeat, launches: step.steps.map(resolve) }
          : { repeat: 1, launches: [resolve(step)] },
      );
      const { events, hostMs } = await child.request('run', { groups, runs: 1, watch: false }, deadline);
      return events?.busyMs ?? hostMs;
    }
    if (plan.setup.length > 0) await run(plan.setup);

    return {
      run: () => run(plan.steps),
      async read(name) {
        const { type, length } = plan.buffers.find((buffer) => buffer.name === name)!;
        const id = ++lastId;
        const source = { kind: 'memory', memory: memory.get(name)! } as const;
        await child.request('hold', { id, type, length, source }, deadline);
        const { payload } = await child.request('read', { data: id }, deadline);
        await child.request('release', { id }, deadline);
        return asFloats(type, Uint8Array.from(payload).buffer);
      },
      async guardsAreWhole() {
        for (const id of memory.values()) {
          if ((await child.request('checkGuards', { memory: id }, deadline)).difference) return false;
        }
        return true;
      },
      async release() {
        for (const id of [...programs, ...memory.values()]) await child.request('release', { id }, deadline);
      },
    };
  };

  return { info, index, library, load, takeOutput: () => child.takeOutput(), close: () => child.kill() };
}
