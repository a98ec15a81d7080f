// Runs the React tests against React 18, which is installed in a temporary folder, beside the project's React 19.
import { execFileSync } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

const require = createRequire(import.meta.url)
const root = join(import.meta.dirname, '..')
const base = require('../jest.config.js')
const folder = mkdtempSync(join(tmpdir(), 'react-18-'))

try {
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ dependencies: { react: '18', 'react-dom': '18' } }))
  execFileSync('npm', ['install', '--no-audit', '--no-fund', '--ignore-scripts'], { cwd: folder, stdio: 'inherit' })
  const config = {
    ...base,
    rootDir: root,
    roots: ['<rootDir>/test/react'],
    moduleNameMapper: {
      ...base.moduleNameMapper,
      '^(react|react-dom)(/.*)?$': join(folder, 'node_modules', '$1$2')
    }
  }
  const jest = [require.resolve('jest/bin/jest'), '--runInBand', '--config', JSON.stringify(config)]
  execFileSync(process.execPath, jest, { cwd: root, env: { ...process.env, REACT_MAJOR: '18' }, stdio: 'inherit' })
} finally {
  rmSync(folder, { recursive: true, force: true })
}
