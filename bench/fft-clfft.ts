// Times clFFT's forward 2D transform and prints each run's milliseconds. It is a process of its own, because
// it loads the driver, and takes the runner's bindings, because clFFT needs the bare handles.
import { findKernel } from '@tunefarm/kernels';
import { type Problem, type RandomFill, randomElement } from '@tunefarm/plan';
import koffi from 'koffi';
import { loadOpenCl } from '../packages/runner/src/opencl/bindings.ts';
import { openContext } from '../packages/runner/src/opencl/devices.ts';
import { allocateBuffer } from '../packages/runner/src/opencl/memory.ts';
import { check, invoke } from '../packages/runner/src/opencl/status.ts';

export interface ClfftJob {
  library: string;
  deviceIndex: number;
  problem: Problem;
  runs: number;
}

const twoDimensions = 2;
const outOfPlace = 2;
const forward = -1;
/** The version that the caller expects, and no debugging flags. */
const setupData = new Uint32Array([2, 12, 2, 0, 0, 0]);

const { library, deviceIndex, problem, runs }: ClfftJob = JSON.parse(process.argv[2]!);
const context = openContext(loadOpenCl(library), deviceIndex);
const clfft = koffi.load(process.platform === 'linux' ? 'libclFFT.so.2' : `libclFFT${koffi.extension}`);

function bind(name: string, parameters: string) {
  const call = clfft.func(`int ${name}(${parameters})`);
  return (...values: unknown[]) => check(name, call(...values));
}

const { fills, tolerances, reference } = findKernel('fft').operation.workload(problem);
const length = 2 * Number(problem.width) * Number(problem.height);
const allocate = () => allocateBuffer(context, { type: 'float', length, guardByte: null });
const [input, output] = [allocate(), allocate()];
const values = Float32Array.from({ length }, (_, index) =>
  randomElement(fills.input as RandomFill, 'float', index),
);
input.write(Buffer.from(values.buffer));

// A new plan is for interleaved complex floats, as ours is.
const plans = [0];
const queues = [context.queue];
bind('clfftSetup', 'void*')(setupData);
bind('clfftCreateDefaultPlan', '_Out_ size_t*, void*, int, size_t*')(plans, context.handle, twoDimensions, [
  problem.width,
  problem.height,
]);
const [plan] = plans;
bind('clfftSetResultLocation', 'size_t, int')(plan, outOfPlace);
bind('clfftBakePlan', 'size_t, uint32_t, void**, void*, void*')(plan, 1, queues, null, null);
const enqueue = bind(
  'clfftEnqueueTransform',
  'size_t, int, uint32_t, void**, uint32_t, void*, void*, void**, void**, void*',
);

// By the host's clock, because clFFT's event covers only the last of its kernels.
function run(): number {
  const start = performance.now();
  enqueue(plan, forward, 1, queues, 0, null, null, [input.handle], [output.handle], null);
  invoke(context.cl, 'clFinish', context.queue);
  return performance.now() - start;
}

run(); // The first launches compile.
run();
const times = Array.from({ length: runs }, run);

if (reference?.kind !== 'plan') throw new Error('The FFT has no host samples to check clFFT with.');
output.read(Buffer.from(values.buffer));
const samples = reference.samples.output!;
for (const [sample, index] of samples.indices.entries()) {
  const expected = samples.values[sample]!;
  if (Math.abs(values[index]! - expected) <= tolerances.output!.absolute) continue;
  throw new Error(`clFFT gives ${values[index]} for output[${index}], not ${expected}.`);
}
console.log(JSON.stringify(times));
