import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { roles, shellWord } from '@tunefarm/plan';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { createTar } from 'nanotar';
import type { Farm } from '../farm.ts';
import { guard } from './guard.ts';

function entriesOf(folder: string) {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
  return paths
    .filter((path) => statSync(join(folder, path)).isFile())
    .map((path) => ({
      name: `tunefarm-agent/${path.replaceAll('\\', '/')}`,
      data: readFileSync(join(folder, path)),
    }));
}

/** The agent that was built with this coordinator. `directory` has a folder for each platform, and `common`. */
export function addAgentPackageRoutes(app: FastifyInstance, farm: Farm, directory = ''): void {
  const guarded = { onRequest: guard(farm, [...roles]) };
  const common = join(directory, 'common');
  const isBuilt = () => directory !== '' && existsSync(common);
  const notBuilt = (reply: FastifyReply) =>
    reply.code(404).send({ message: 'This coordinator has no agent package. Run "npm run build" there.' });
  const archives = new Map<string, Promise<Buffer>>();

  /** The script carries the caller's own token, so that the pasted command need not pass it as an argument. */
  app.get('/agent/install', guarded, async (request, reply) => {
    if (!isBuilt()) return notBuilt(reply);
    // Never a session's secret, which its cookie hides from scripts.
    const token = /^Bearer (\S+)$/i.exec(request.headers.authorization ?? '')?.[1] ?? '';
    const script = `TUNEFARM_TOKEN=${shellWord(token)}\n${readFileSync(join(common, 'install.sh'), 'utf8')}`;
    return reply.header('cache-control', 'no-store').type('text/plain').send(script);
  });

  /** For a platform that it has no native part for, the agent builds the C runner instead. */
  app.get<{ Params: { platform: string } }>('/agent/package/:platform', guarded, async (request, reply) => {
    if (!isBuilt()) return notBuilt(reply);
    const platform = readdirSync(directory).find((name) => name === request.params.platform) ?? 'common';
    if (!archives.has(platform)) {
      const entries = [...new Set([common, join(directory, platform)])].flatMap(entriesOf);
      archives.set(platform, promisify(gzip)(createTar(entries, { attrs: { mode: '644', uid: 0, gid: 0 } })));
    }
    return reply.type('application/gzip').send(await archives.get(platform));
  });
}
