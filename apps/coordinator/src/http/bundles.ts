import type { Bundle } from '@tunefarm/bundle';
import { InputError, type Selector } from '@tunefarm/plan';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import * as z from 'zod';
import { allowed } from '../api/trpc.ts';
import { type BundleFormat, bundleFormats } from '../bundles/formats/kinds.ts';
import { bundleNameSchema, parseReference } from '../bundles/names.ts';
import { selectionSchema } from '../bundles/selection.ts';
import { bundleOfSweeps, cutToDevices, readPublished } from '../bundles/store.ts';
import { NotFoundError } from '../errors.ts';
import type { Farm } from '../farm.ts';
import { guard } from './guard.ts';

function parseSelector(text: string): Selector {
  const pairs = text.split(',').map((pair) => {
    const [, key, value] = /^([^=]+)=(.+)$/s.exec(pair) ?? [];
    if (!key || !value) throw new InputError(`Expected KEY=VALUE in devices, but found "${pair}".`);
    return [key.trim(), value.trim()];
  });
  return Object.fromEntries(pairs);
}

// Strict, so that a misspelt filter is not passed over.
const querySchema = z.strictObject({
  format: z.enum(Object.keys(bundleFormats) as BundleFormat[]).default('json'),
  devices: z
    .union([z.string(), z.array(z.string())])
    .default([])
    .transform((given) => [given].flat().map(parseSelector)),
});
const sweepsQuerySchema = querySchema.extend({
  name: bundleNameSchema.optional(),
  allowUnverified: z.stringbool().default(false),
});

type Route = { Params: { what: string } };
type Download = { bundle: Bundle; format: BundleFormat };

/** Under /export, because the dashboard's pages have /bundles and /sweeps. */
export function addBundleRoutes(app: FastifyInstance, farm: Farm): void {
  function addDownload(path: string, find: (request: FastifyRequest<Route>) => Promise<Download>): void {
    app.get<Route>(path, { onRequest: guard(farm, allowed.viewer) }, async (request, reply) => {
      try {
        return await send(farm, reply, await find(request));
      } catch (error) {
        if (error instanceof z.ZodError) return reply.code(400).send({ message: z.prettifyError(error) });
        if (!(error instanceof InputError)) throw error;
        return reply.code(error instanceof NotFoundError ? 404 : 400).send({ message: error.message });
      }
    });
  }

  addDownload('/export/bundles/:what', async ({ params, query }) => {
    const { format, devices } = querySchema.parse(query);
    const { bundle } = await readPublished(farm, parseReference(params.what));
    return { bundle: await cutToDevices(farm, bundle, devices), format };
  });

  addDownload('/export/sweeps/:what', async ({ params, query }) => {
    const { format, devices, name, allowUnverified } = sweepsQuerySchema.parse(query);
    const selection = selectionSchema.parse({ sweepIds: params.what.split(',').map(Number), devices });
    return { bundle: await bundleOfSweeps(farm, { ...selection, allowUnverified }, name), format };
  });
}

async function send(farm: Farm, reply: FastifyReply, { bundle, format }: Download) {
  const { name, version, checksum } = bundle;
  const { extension, mediaType } = bundleFormats[format];
  const content = await farm.planner.run('writeBundle', bundle, format);
  return reply
    .type(mediaType)
    .headers({
      'content-disposition': `attachment; filename="${name}${version ? `-${version}` : ''}.${extension}"`,
      'cache-control': 'no-store',
      'x-bundle-name': name,
      'x-bundle-version': version,
      'x-bundle-checksum': checksum,
    })
    .send(Buffer.from(content));
}
