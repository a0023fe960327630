// The portable kernel form: what its reader and its writers agree on.
import * as z from 'zod';

export const portableTypes = ['int', 'uint', 'float', 'bool', 'float2', 'float4'];

/** These take floats or their vectors, lane by lane. Each has its number of arguments. */
export const portableMaths = {
  ...{ fabs: 1, floor: 1, ceil: 1, trunc: 1, rint: 1, sqrt: 1, rsqrt: 1, exp: 1, exp2: 1, log: 1, log2: 1 },
  ...{ sin: 1, cos: 1, tan: 1, asin: 1, acos: 1, atan: 1, tanh: 1 },
  ...{ atan2: 2, pow: 2, fmin: 2, fmax: 2, fma: 3 },
};

/** Every built-in function, with its number of arguments. */
export const portableFunctions = {
  ...{ global_id: 1, local_id: 1, group_id: 1, group_size: 1, group_count: 1, global_size: 1 },
  ...{ barrier: 0, atomic_add: 2, abs: 1, min: 2, max: 2, clamp: 3, mix: 3, dot: 2 },
  ...portableMaths,
};
export type PortableFunction = keyof typeof portableFunctions;

export const isPortableFunction = (name: string): name is PortableFunction =>
  Object.hasOwn(portableFunctions, name);

/** Generated names start with this, and a user's may not. */
export const generatedPrefix = 'tf_';

export const knobTypes = ['int', 'float', 'bool', 'type'] as const;

/** Makes a compiler count the next line as this line of the user's file. GLSL has no escapes in the name. */
export function lineMark({ file, line }: { file: string; line: number }): string {
  return `#line ${line} "${file.replace(/["\\\p{Cc}]/gu, '_')}"`;
}

const declared = { name: z.string(), type: z.string(), file: z.string(), line: z.number().int() };

export const portableFormSchema = z.object({
  knobs: z.array(z.object({ name: z.string(), type: z.enum(knobTypes) })),
  arguments: z.array(z.object({ ...declared, isArray: z.boolean(), isWritten: z.boolean() })),
  /** `extents` is as written: `[A][B + 1]`, or nothing for a single value. */
  shared: z.array(z.object({ ...declared, extents: z.string() })),
  /** Macros and knobs that stand for a type. */
  typeNames: z.array(z.string()),
  functions: z.array(z.string()),
  /** The macros and functions outside the regions, as written, with line marks. */
  preamble: z.string(),
  /** Likewise, what follows the opening brace of `kernel_body`, up to and with the closing one. */
  body: z.string(),
});
export type PortableForm = z.infer<typeof portableFormSchema>;
