// Times one CLBlast routine and prints its median in milliseconds. It is a process of its own, because it
// loads the driver, and takes the runner's bindings, because CLBlast needs the bare handles.
import { median, type PlanBuffer, type Problem } from '@tunefarm/plan';
import koffi from 'koffi';
import { loadOpenCl } from '../packages/runner/src/opencl/bindings.ts';
import { openContext } from '../packages/runner/src/opencl/devices.ts';
import { allocateBuffer } from '../packages/runner/src/opencl/memory.ts';
import { check, invoke } from '../packages/runner/src/opencl/status.ts';

export interface ClblastJob {
  library: string;
  deviceIndex: number;
  operation: string;
  problem: Problem;
  /** The two inputs, then the output. */
  buffers: PlanBuffer[];
}

const rowMajor = 101;
const notTransposed = 111;
const crossCorrelation = 151;
const timedRuns = 5;

const job: ClblastJob = JSON.parse(process.argv[2]!);
const context = openContext(loadOpenCl(job.library), job.deviceIndex);
const clblast = koffi.load(process.platform === 'linux' ? 'libclblast.so.1' : `libclblast${koffi.extension}`);

const memories = job.buffers.map(({ type, length }) => {
  const memory = allocateBuffer(context, { type, length, guardByte: null });
  memory.write(Buffer.from(new Float32Array(length).fill(1).buffer));
  return memory;
});
const [first, second, output] = memories.map(({ handle }) => handle);

function sgemm() {
  const { m, n, k } = job.problem;
  const matrix = 'void*, size_t, size_t';
  const call = clblast.func(
    `int CLBlastSgemm(int, int, int, size_t, size_t, size_t, float, ${matrix}, ${matrix}, float, ${matrix}, void**, void*)`,
  );
  const shape = [rowMajor, notTransposed, notTransposed, m, n, k];
  return {
    terms: Number(k),
    enqueue: () => call(...shape, 1, first, 0, k, second, 0, n, 0, output, 0, n, [context.queue], null),
  };
}

// In CLBlast's own layout, NCHW, so that it is charged for no conversion.
function convgemm() {
  const { batch, channels, height, width, filters, filterHeight, filterWidth, stride, pad } = job.problem;
  const dilation = 1;
  const window = [filterHeight, filterWidth, pad, pad, stride, stride, dilation, dilation];
  const sizes = [channels, height, width, ...window, filters, batch];
  const call = clblast.func(
    `int CLBlastSconvgemm(int, ${'size_t, '.repeat(sizes.length)}${'void*, size_t, '.repeat(3)}void**, void*)`,
  );
  return {
    terms: Number(channels) * Number(filterHeight) * Number(filterWidth),
    enqueue: () => call(crossCorrelation, ...sizes, first, 0, second, 0, output, 0, [context.queue], null),
  };
}

const routine = job.operation === 'gemm' ? sgemm() : convgemm();

// By the host's clock, because CLBlast's event covers only the last of its kernels.
function run(): number {
  const start = performance.now();
  check('CLBlast', routine.enqueue());
  invoke(context.cl, 'clFinish', context.queue);
  return performance.now() - start;
}

run(); // The first call compiles.
const timeMs = median(Array.from({ length: timedRuns }, run));

// With inputs of 1, an output that meets no padding counts the terms. That shows that the call did the work.
const result = new Float32Array(job.buffers[2]!.length);
memories[2]!.read(Buffer.from(result.buffer));
const largest = result.reduce((a, b) => Math.max(a, b));
if (largest !== routine.terms) throw new Error(`CLBlast summed ${largest} terms, not ${routine.terms}.`);
console.log(timeMs);
