import { recordingWriters, type WrittenFormat } from '@tunefarm/formats';
import * as z from 'zod';
import { selectionSchema } from '../bundles/selection.ts';
import { exportRecording, listRecordings } from '../imports/export.ts';
import { importRequestSchema } from '../imports/request.ts';
import { importRecordings } from '../imports/store.ts';
import { idSchema, memberProcedure, router, viewerProcedure } from './trpc.ts';

const formatSchema = z.enum(Object.keys(recordingWriters) as WrittenFormat[]);

/** Trials in other tuners' formats. */
export const recordingsRouter = router({
  /** Asking again stores nothing more. */
  import: memberProcedure
    .input(importRequestSchema)
    .mutation(({ ctx, input }) => importRecordings(ctx.farm, input, ctx.token.name)),

  list: viewerProcedure.input(selectionSchema).query(({ ctx, input }) => listRecordings(ctx.farm, input)),

  /** The text of the file for one entry of `list`. */
  export: viewerProcedure
    .input(z.object({ searchId: idSchema, family: z.string(), format: formatSchema }))
    .query(({ ctx, input }) => exportRecording(ctx.farm, input)),
});
