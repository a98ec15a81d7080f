// Installs the package as users do, from a tarball and from the last commit's git URL, and runs it.
import { pathToFileURL } from 'node:url'
import { entryPoints, pack, projectWith, root, run, runTool } from './scratch.mjs'

const tarball = pack()
runTool('publint', 'run', tarball, '--strict')
runTool('attw', tarball, '--format', 'ascii')

// The declarations must compile for a user who does not set skipLibCheck.
const declarations = entryPoints.map((path) => `dist/types${path}/index.d.ts`)
runTool(
  'tsc',
  ...'--ignoreConfig --noEmit --strict --target ES2022 --module NodeNext --types node'.split(' '),
  ...declarations
)

// With only the two required peers, so that a stray import of an optional one shows.
for (const source of [tarball, `git+${pathToFileURL(root)}`]) {
  run(
    projectWith(source, 'fp-ts', 'io-ts'),
    process.execPath,
    'one-copy.mjs',
    '',
    '/TaskEither',
    '/ReaderTaskEither',
    '/core',
    '/report'
  )
}
