import type {
  Argument,
  DeviceInfo,
  ElementType,
  Fill,
  KernelResources,
  PlanBuffer,
  PlanImage,
  Tolerance,
} from '@tunefarm/plan';

/** Programs, memory and host data are named by numbers that the agent picks, each used once. */
export type Id = number;

export type RunnerArgument = Exclude<Argument, { kind: 'buffer' | 'image' }> | { kind: 'memory'; id: Id };

export interface RunnerLaunch {
  program: Id;
  kernel: string;
  global: number[];
  local?: number[];
  arguments: RunnerArgument[];
}

export interface LaunchGroup {
  repeat: number;
  launches: RunnerLaunch[];
}

export type DataSource =
  | Exclude<Fill, { kind: 'file' }>
  | { kind: 'payload' }
  | { kind: 'memory'; memory: Id }
  /** Other data with the top bit of each element flipped: as far from it as an integer can be. */
  | { kind: 'flipped'; data: Id };

export interface BufferShape extends Pick<PlanBuffer, 'type' | 'length' | 'padded'> {
  /** With one, the buffer lies between two guard zones, which every write fills with it. */
  guardByte: number | null;
}

export type ImageShape = Pick<PlanImage, 'type' | 'normalized' | 'channels' | 'size'>;

/** The first element that differs, and how many do. */
export interface Difference {
  index: number;
  expected: string;
  got: string;
  count: number;
}

export interface Comparison {
  difference: Difference | null;
  /** The largest errors among the elements that pass. */
  absolute: number;
  relative: number;
}

export interface RunTimes {
  /** By the host's clock, from the first enqueue until all is finished. */
  hostMs: number;
  /** As the driver gives them, however absurd; null when it gives none. */
  events: {
    /** The sum, over the runs, of the time from a run's first start to its last end. */
    busyMs: number;
    /** The device's clock at the last end, in nanoseconds. Text, because it has 64 bits. */
    endNs: string;
  } | null;
}

export interface DeviceList {
  devices: DeviceInfo[];
  /** For each device: its PCI bus where it is a card with memory of its own, else null. */
  cards: (number | null)[];
}

type Nothing = Record<string, never>;
type Exchange<Request, Reply = Nothing> = { request: Request; reply: Reply };

/** All that a runner does. It gets one request at a time, and answers each once. */
export interface Protocol {
  /** The driver libraries to try, in order. */
  libraries: Exchange<Nothing, { libraries: string[] }>;
  list: Exchange<{ library: string }, DeviceList>;
  open: Exchange<{ library: string; deviceIndex: number }, { device: DeviceInfo }>;
  /** The payload is the source, or for Vulkan the SPIR-V. A program that does not build is not kept. */
  build: Exchange<{ id: Id; options: string[] }, { built: boolean; log: string }>;
  describe: Exchange<{ program: Id; kernel: string }, { argumentCount: number; resources: KernelResources }>;
  allocateBuffer: Exchange<{ id: Id } & BufferShape>;
  allocateImage: Exchange<{ id: Id } & ImageShape>;
  hold: Exchange<{ id: Id; type: ElementType; length: number; source: DataSource }>;
  write: Exchange<{ memory: Id; content: { data: Id } | { byte: number } }>;
  /** Runs the groups `runs` times. While a kernel of a watched run executes, `Running` notices are sent. */
  run: Exchange<{ groups: LaunchGroup[]; runs: number; watch: boolean }, RunTimes>;
  /** With no tolerance the bits must be the same. With one, NaN never passes. */
  compare: Exchange<{ memory: Id; data: Id; tolerance: Tolerance | null }, Comparison>;
  checkGuards: Exchange<{ memory: Id }, { difference: Difference | null }>;
  /** The reply's payload is the data. */
  read: Exchange<{ data: Id }>;
  release: Exchange<{ id: Id }>;
}

export type Command = keyof Protocol;
export type RequestOf<C extends Command> = Protocol[C]['request'];
export type ReplyOf<C extends Command> = Protocol[C]['reply'];

/** OpenCL's call that failed and its error code, or else a message. A harmless one leaves the device as it was. */
export type Refusal = { call: string; code: number } | { message: string; harmless?: boolean };

/** For how long kernels have been executing. The rest of the wait may be the driver compiling. */
export interface Running {
  runningMs: number;
}

/** A remote runner's last frame, such as "was ended by SIGSEGV". adb and ssh do not tell that from a lost link. */
interface Ended {
  ended: string;
}

export type RunnerMessage = { reply: unknown } | { refusal: Refusal } | Running | Ended;
