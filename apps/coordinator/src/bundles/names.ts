import { InputError } from '@tunefarm/plan';
import * as z from 'zod';

const longest = 60;

/** It must do for a file, a URL, an npm package and, with "_" for "-", a C identifier. */
export const bundleNameSchema = z
  .string()
  .max(longest)
  .regex(
    /^[a-z][a-z0-9-]*$/,
    "a bundle's name has lower-case letters, digits and -, and starts with a letter",
  );

export const versionSchema = z
  .number()
  .int()
  .min(1)
  .max(2 ** 31 - 1);
export const referenceSchema = z.object({
  name: bundleNameSchema,
  version: z.union([versionSchema, z.literal('latest')]).default('latest'),
});
export type BundleReference = z.infer<typeof referenceSchema>;

/** `NAME@VERSION`, `NAME@latest` or `NAME`. */
export function parseReference(text: string): BundleReference {
  const [, name, version = 'latest'] = /^([^@]*)(?:@(\d+|latest))?$/.exec(text) ?? [];
  const parsed = referenceSchema.safeParse({
    name,
    version: version === 'latest' ? version : Number(version),
  });
  if (parsed.success) return parsed.data;
  throw new InputError(`"${text}" names no bundle. Write it as NAME@3 or NAME@latest, in lower case.`);
}

/** For a bundle that nobody named. */
export function defaultName(operations: string[]): string {
  const words = operations.length === 1 ? operations[0]!.toLowerCase().match(/[a-z][a-z0-9]*/g) : null;
  return [...(words ?? ['tuned']), 'kernels'].join('-').slice(0, longest);
}
