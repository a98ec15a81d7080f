// Compares the built package's public API with the reports in api/. With --write, it updates them.
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor'
import { join } from 'node:path'
import { entryPoints, root } from './scratch.mjs'

const quiet = { logLevel: 'none' }

const declarationsOf = (path) => join(root, `dist/types${path}/index.d.ts`)

const configFor = (path) =>
  ExtractorConfig.prepare({
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: declarationsOf(path),
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: {
            target: 'ES2022',
            module: 'ESNext',
            moduleResolution: 'Bundler',
            types: ['node'],
            strict: true,
            skipLibCheck: true
          }
        }
      },
      apiReport: {
        enabled: true,
        reportFileName: path.slice(1) || 'main',
        reportFolder: join(root, 'api'),
        reportTempFolder: join(root, 'reports/api'),
        // A type that a signature names is part of the API, even if it cannot be imported.
        includeForgottenExports: true
      },
      messages: { extractorMessageReporting: { default: quiet }, tsdocMessageReporting: { default: quiet } }
    },
    packageJsonFullPath: join(root, 'package.json')
  })

// One compilation serves all the entry points.
const compilerState = CompilerState.create(configFor(''), { additionalEntryPoints: entryPoints.map(declarationsOf) })
const localBuild = process.argv.includes('--write')

for (const path of entryPoints) {
  const messageCallback = (message) => (message.handled = message.logLevel === 'info')
  if (!Extractor.invoke(configFor(path), { localBuild, messageCallback, compilerState }).succeeded) process.exitCode = 1
}
