import { readFile, storeFiles } from '@tunefarm/db';
import { hashSchema, roles } from '@tunefarm/plan';
import { hashBytes } from '@tunefarm/plan/hash';
import type { FastifyInstance } from 'fastify';
import { allowed } from '../api/trpc.ts';
import type { Farm } from '../farm.ts';
import { guard } from './guard.ts';

const maxFileBytes = 2 ** 30;

type FileRoute = { Params: { hash: string }; Body: Buffer | undefined };

/** Sources and data go by content hash, as bytes, because JSON would inflate them. */
export function addFileRoutes(app: FastifyInstance, farm: Farm): void {
  const { db } = farm;
  app.addContentTypeParser('application/octet-stream', { parseAs: 'buffer' }, (_request, body, done) =>
    done(null, body),
  );

  app.put<FileRoute>(
    '/files/:hash',
    { onRequest: guard(farm, allowed.member), bodyLimit: maxFileBytes },
    async (request, reply) => {
      const bytes = request.body ?? Buffer.alloc(0);
      if (!Buffer.isBuffer(bytes) || hashBytes(bytes) !== request.params.hash) {
        return reply
          .code(400)
          .send({ message: 'The body must be application/octet-stream, with this SHA-256 hash.' });
      }
      await storeFiles(db, new Map([[request.params.hash, bytes]]));
      return reply.code(204).send();
    },
  );

  app.get<FileRoute>('/files/:hash', { onRequest: guard(farm, roles) }, async (request, reply) => {
    const hash = hashSchema.safeParse(request.params.hash).data;
    const bytes = hash && (await readFile(db, hash));
    if (!bytes) return reply.code(404).send({ message: 'There is no file with this hash.' });
    return reply.type('application/octet-stream').send(bytes);
  });
}
