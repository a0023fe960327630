// These types ship to apps, so they are written out here and not inferred from the farm's schemas.

export type Value = number | string | boolean;
/** One value for each parameter. */
export type Config = Record<string, Value>;
/** All that the caller fixes: sizes, storage type, layout. */
export type Problem = Record<string, Value>;

export type ElementType =
  'char' | 'uchar' | 'short' | 'ushort' | 'int' | 'uint' | 'long' | 'ulong' | 'half' | 'float' | 'double';

interface Memory {
  name: string;
  /** The app gives all but scratch memory. */
  role: 'input' | 'output' | 'inout' | 'scratch';
  type: ElementType;
}

export interface PlanBuffer<N = number> extends Memory {
  /** In scalar elements: a buffer of 8 float4 has length 32. */
  length: N;
  /** It holds 3-vectors, so every fourth element is padding. */
  padded?: boolean;
}

export interface PlanImage<N = number> extends Memory {
  /** The kernel sees its integers as floats. */
  normalized?: boolean;
  channels: 1 | 2 | 4;
  size: N[];
}

export type Argument<N = number> =
  | { kind: 'buffer'; name: string }
  | { kind: 'image'; name: string }
  | { kind: 'local'; bytes: N }
  | {
      kind: 'scalar';
      type: ElementType;
      /** One for each lane. A 64-bit integer that a double cannot hold is a decimal string. */
      values: (N | string)[];
      /** When named, the app may give its own value. */
      name?: string;
    }
  | {
      kind: 'sampler';
      normalizedCoordinates: boolean;
      addressing: 'none' | 'clamp-to-edge' | 'clamp' | 'repeat' | 'mirrored-repeat';
      filter: 'nearest' | 'linear';
    };

export interface Launch<N = number> {
  /** An index into the plan's programs. */
  program: number;
  kernel: string;
  global: N[];
  /** When absent, the driver chooses. */
  local?: N[];
  /** With coalesced tiling: the kernel covers this domain, whatever the global size. */
  domain?: N[];
  arguments: Argument<N>[];
}

export interface PlanBody<N> {
  /** A bundle holds only the first two. */
  api: 'opencl' | 'vulkan' | 'cuda';
  buffers: PlanBuffer<N>[];
  images: PlanImage<N>[];
  /** Run once, before the first steps: packing constant weights, say. */
  setup: Launch<N>[];
  steps: (Launch<N> | { repeat: N; steps: Launch<N>[] })[];
}

/** How to run one config for one problem. */
export interface Plan extends PlanBody<number> {
  programs: {
    source: string;
    /** Each is a `#define` line ahead of the source. */
    defines: Record<string, string>;
    options: string[];
    /** For Vulkan: the source and its defines as SPIR-V, in base64. */
    spirv?: string;
  }[];
}
