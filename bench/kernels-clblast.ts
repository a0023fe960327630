// Times CLBlast on a list of problems, and prints a line of JSON for each. It is a process of its own, because
// it loads the driver, and takes the runner's bindings, because CLBlast needs the bare handles.
import { median, type Problem } from '@tunefarm/plan';
import koffi from 'koffi';
import { loadOpenCl } from '../packages/runner/src/opencl/bindings.ts';
import { openContext } from '../packages/runner/src/opencl/devices.ts';
import { allocateBuffer } from '../packages/runner/src/opencl/memory.ts';
import { check, invoke } from '../packages/runner/src/opencl/status.ts';

export interface ClblastJob {
  library: string;
  deviceIndex: number;
  operation: string;
  problems: Problem[];
}

/** The median milliseconds of each way that CLBlast has to compute one problem. */
export type ClblastTimes = Record<string, number>;

/** The sizes of a gemm problem, and those of a conv2d problem. */
type Sizes = Record<
  | ('m' | 'n' | 'k')
  | (
      | 'batch'
      | 'channels'
      | 'height'
      | 'width'
      | 'filters'
      | 'filterHeight'
      | 'filterWidth'
      | 'stride'
      | 'pad'
    ),
  number
>;

const rowMajor = 101;
const notTransposed = 111;
const crossCorrelation = 151;
const dilation = 1;
const mostRuns = 5;
const enoughMs = 400;

const job: ClblastJob = JSON.parse(process.argv[2]!);
const context = openContext(loadOpenCl(job.library), job.deviceIndex);
const clblast = koffi.load(process.platform === 'linux' ? 'libclblast.so.1' : `libclblast${koffi.extension}`);

const sizes = (count: number) => Array(count).fill('size_t').join(', ');

function routine(name: string, parameters: string) {
  const call = clblast.func(`int ${name}(${parameters}, void**, void*)`);
  return (...values: unknown[]) => check(name, call(...values, [context.queue], null));
}

const gemmOf = (matrix: string) =>
  `int, int, int, ${sizes(3)}, float, ${matrix}, ${matrix}, float, ${matrix}`;
const plain = [rowMajor, notTransposed, notTransposed];
const sgemm = routine('CLBlastSgemm', gemmOf(`void*, ${sizes(2)}`));
const batchedSgemm = routine('CLBlastSgemmStridedBatched', `${gemmOf(`void*, ${sizes(3)}`)}, size_t`);
const im2col = routine('CLBlastSim2col', `int, ${sizes(11)}, void*, size_t, void*, size_t`);
const convgemm = routine(
  'CLBlastSconvgemm',
  `int, ${sizes(13)}, void*, size_t, void*, size_t, void*, size_t`,
);

function filled(length: number, value: number) {
  const memory = allocateBuffer(context, { type: 'float', length, guardByte: null });
  memory.write(Buffer.from(new Float32Array(length).fill(value).buffer));
  return memory;
}

/** By the host's clock, because CLBlast's event covers only the last of its kernels. */
function timeRoutine(outputLength: number, terms: number, enqueue: (output: unknown) => void): number {
  const output = filled(outputLength, 0);
  function run(): number {
    const start = performance.now();
    enqueue(output.handle);
    invoke(context.cl, 'clFinish', context.queue);
    return performance.now() - start;
  }
  run(); // The first call compiles.
  const times = [run()];
  while (times.length < mostRuns && times.reduce((a, b) => a + b) < enoughMs) times.push(run());

  // With inputs of 1, an output that meets no padding counts the terms. That shows that the call did the work.
  const result = new Float32Array(outputLength);
  output.read(Buffer.from(result.buffer));
  output.release();
  const largest = result.reduce((a, b) => Math.max(a, b));
  if (largest !== terms) throw new Error(`CLBlast summed ${largest} terms, not ${terms}.`);
  return median(times);
}

function timeGemm({ m, n, k }: Sizes): ClblastTimes {
  const inputs = [filled(m * k, 1), filled(k * n, 1)];
  const [a, b] = inputs.map(({ handle }) => handle);
  const ms = timeRoutine(m * n, k, (c) => sgemm(...plain, m, n, k, 1, a, 0, k, b, 0, n, 0, c, 0, n));
  for (const memory of inputs) memory.release();
  return { SGEMM: ms };
}

// In CLBlast's own layout, NCHW, so that it is charged for no conversion.
function timeConvolution(problem: Sizes): ClblastTimes {
  const { batch, channels, height, width, filters, filterHeight, filterWidth, stride, pad } = problem;
  const along = (size: number, taps: number) => Math.floor((size + 2 * pad - taps) / stride) + 1;
  const [m, n, k] = [
    filters,
    along(height, filterHeight) * along(width, filterWidth),
    channels * filterHeight * filterWidth,
  ];
  const inputs = [filled(batch * channels * height * width, 1), filled(m * k, 1), filled(batch * k * n, 0)];
  const [images, weights, patches] = inputs.map(({ handle }) => handle);
  const window = [height, width, filterHeight, filterWidth, pad, pad, stride, stride, dilation, dilation];
  const time = (enqueue: (outputs: unknown) => void) => timeRoutine(batch * m * n, k, enqueue);
  // The images of a batch are one image with all their channels.
  const writePatches = () => im2col(crossCorrelation, batch * channels, ...window, images, 0, patches, 0);

  const times: ClblastTimes = {
    Convgemm: time((outputs) =>
      convgemm(crossCorrelation, channels, ...window, filters, batch, images, 0, weights, 0, outputs, 0),
    ),
    im2col: time((outputs) => {
      writePatches();
      for (let image = 0; image < batch; image++) {
        sgemm(...plain, m, n, k, 1, weights, 0, k, patches, image * k * n, n, 0, outputs, image * m * n, n);
      }
    }),
  };
  if (batch > 1) {
    const batchedMs = time((outputs) => {
      writePatches();
      batchedSgemm(
        ...plain,
        m,
        n,
        k,
        1,
        weights,
        0,
        k,
        0,
        patches,
        0,
        n,
        k * n,
        0,
        outputs,
        0,
        n,
        m * n,
        batch,
      );
    });
    times.im2col = Math.min(times.im2col!, batchedMs);
  }
  for (const memory of inputs) memory.release();
  return times;
}

for (const problem of job.problems) {
  console.log(JSON.stringify((job.operation === 'gemm' ? timeGemm : timeConvolution)(problem as Sizes)));
}
