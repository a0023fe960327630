// Every runner passes the tests of this folder.
import { afterAll, onTestFinished } from 'vitest';
import { buildEntry } from '../../../../tests/support/built.ts';
import { buildCRunner } from '../../../../tests/support/c-runner.ts';
import { buildFaultDriver } from '../../../../tests/support/fault-driver.ts';
import { compileShader } from '../../../kernels/src/spirv.ts';
import { RunnerProcess } from '../client/process.ts';

export const library = 'libOpenCL.so.1';

export async function runnerRig() {
  const entry = await buildEntry('runner');
  const driver = buildFaultDriver();
  afterAll(() => {
    entry.remove();
    driver.remove();
  });
  const runners = [
    { name: 'Node', command: process.execPath, args: [entry.path] },
    { name: 'C', command: buildCRunner(), args: [] },
  ];
  const vulkan = { ...runners[0], name: 'Node for Vulkan', api: 'vulkan' };
  return { runners, vulkan, driver };
}

/** No driver exists for it here, so it takes only the tests that need no device. */
export const emulatedRunner = () => ({
  name: 'C on aarch64',
  command: 'qemu-aarch64',
  args: ['-L', '/usr/aarch64-linux-gnu', buildCRunner('aarch64-linux-gnu')],
});

export const bytesOf = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);

export function libraryOf({ api }, env = {}) {
  return api === 'vulkan'
    ? (env.TUNEFARM_VULKAN_LIBRARY ?? 'libvulkan.so.1')
    : (env.TUNEFARM_OPENCL_LIBRARY ?? library);
}

export const shader = (text, groupSize = 1) =>
  compileShader(`#version 450\n${text}\nlayout(local_size_x = ${groupSize}) in;`);

export const scalar = (type, ...values) => ({ kind: 'scalar', type, values });

export function start(runner, env = {}, atEnd = onTestFinished) {
  const child = new RunnerProcess({ ...runner, env });
  atEnd(() => child.kill());
  let lastId = 0;
  const ask = (command, request = {}, payload = undefined) =>
    child.request(command, request, { totalMs: 100_000 }, payload);
  async function make(command, request, payload) {
    const id = ++lastId;
    await ask(command, { id, ...request }, payload);
    return id;
  }
  const hold = (type, length, source, payload) => make('hold', { type, length, source }, payload);
  const read = async (data) => (await ask('read', { data })).payload;
  const dataOf = (type, array) => hold(type, array.length, { kind: 'payload' }, bytesOf(array));
  return {
    child,
    ask,
    make,
    hold,
    read,
    dataOf,
    open: () => ask('open', { library: libraryOf(runner, env), deviceIndex: 0 }),
    build: (source, options = []) => make('build', { options }, Buffer.from(source)),
    contentOf: async (memory) => read(await hold('uchar', 1, { kind: 'memory', memory })),
    async bufferOf(type, array, rest = {}) {
      const memory = await make('allocateBuffer', { type, length: array.length, guardByte: 0xa5, ...rest });
      await ask('write', { memory, content: { data: await dataOf(type, array) } });
      return memory;
    },
  };
}

export const launchOf = (program, kernel, ...args) => ({
  program,
  kernel,
  global: [1],
  local: [1],
  arguments: args.map((argument) =>
    typeof argument === 'number' ? { kind: 'memory', id: argument } : argument,
  ),
});

export const runOf = (launch, repeat = 1) => ({
  groups: [{ repeat, launches: [launch] }],
  runs: 1,
  watch: false,
});
