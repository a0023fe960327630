import * as z from 'zod';
import { problemSchema } from './config.ts';

const name = z.string().min(1).max(1000);

const layerSchema = z.strictObject({
  name,
  operation: z.string(),
  /** As written, it may leave out what follows from the layer before. */
  problem: problemSchema,
  /** How often it runs in one pass. */
  count: z.int().min(1).max(1e6).default(1),
  /** What a reader should know, where the problem is not quite the model's. */
  note: z.string().max(1000).optional(),
});
export type Layer = z.infer<typeof layerSchema>;

/** A part of a model that is not tuned. */
const skippedNodeSchema = z.strictObject({ name, kind: z.string().max(1000), reason: z.string().max(2000) });
export type SkippedNode = z.infer<typeof skippedNodeSchema>;

export const networkSchema = z.strictObject({
  name,
  /** The first layer's sizes, and what all layers share: batch, layout, storage and arithmetic. */
  input: problemSchema.default({}),
  layers: z.array(layerSchema).max(10_000),
  skipped: z.array(skippedNodeSchema).max(100_000).default([]),
});
/** Layers in the order in which they run. */
export type Network = z.infer<typeof networkSchema>;
