import * as z from 'zod';

export const valueSchema = z.union([z.number(), z.string(), z.boolean()]);
export type Value = z.infer<typeof valueSchema>;

/** One value for each parameter. */
export const configSchema = z.record(z.string(), valueSchema);
export type Config = z.infer<typeof configSchema>;

/** All that the caller fixes: sizes, storage type, layout. */
export const problemSchema = z.record(z.string(), valueSchema);
export type Problem = z.infer<typeof problemSchema>;

export interface Parameter {
  name: string;
  values: Value[];
}

export const constraintClasses = ['algorithm', 'problem', 'hardware'] as const;
export type ConstraintClass = (typeof constraintClasses)[number];

export const constraintSchema = z.object({
  text: z.string(),
  name: z.string().optional(),
  /** When absent, it follows from the names that the text uses. */
  class: z.enum(constraintClasses).optional(),
});
export type Constraint = z.infer<typeof constraintSchema>;

export interface SpaceDefinition {
  parameters: Parameter[];
  constraints: Constraint[];
}

/** One row of the pruning funnel: the configs that pass every earlier row and fail this one. */
export interface FunnelRow {
  text: string;
  name?: string;
  class: ConstraintClass;
  pruned: number;
}

/** `K=V,K=V`, as the command line takes it. */
export function formatValues(values: Config | Problem, separator = ','): string {
  return Object.entries(values)
    .map(([name, value]) => `${name}=${value}`)
    .join(separator);
}

/** JSON with sorted keys, so that equal values give equal text. */
export function canonicalJson(value: unknown): string {
  return JSON.stringify(value, (_key, item: unknown) =>
    item !== null && typeof item === 'object' && !Array.isArray(item)
      ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1)))
      : item,
  );
}
