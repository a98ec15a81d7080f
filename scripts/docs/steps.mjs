// Follows a page as its reader would. A block that begins `// name.mts` is saved as that file, in place of any earlier one.
// A text block of `$ npx tsx …` commands and their output is a step, which runs on the files saved so far.
import { execFile } from 'node:child_process'
import { require as requireTypeScript } from 'tsx/cjs/api'
import { blocksOf } from './pages.mjs'

const { RedisServer } = requireTypeScript('../../test/integration/redis/server.ts', import.meta.url)

const COMMAND = /^\$ npx tsx (.+)$/gm

export const fileNameOf = ({ code }) => /^\/\/ ([\w.-]+\.mts)\n/.exec(code)?.[1]

export function stepsOf(page) {
  const files = new Map()
  const steps = []
  for (const block of blocksOf(page)) {
    if (fileNameOf(block) !== undefined) files.set(fileNameOf(block), block)
    else if (block.language === 'text') steps.push({ ...block, files: [...files.values()] })
  }
  if (steps.length === 0) throw new Error(`${page} shows no output to compare`)
  return steps
}

/** All that a program prints, and how it failed if it did. */
const outputOf = (args, options) =>
  new Promise((resolve) =>
    execFile(process.execPath, ['--import', 'tsx', ...args], { ...options, timeout: 60_000 }, (error, stdout, stderr) =>
      resolve(stdout + stderr + (error ? `(ended with ${error.signal ?? error.code})\n` : ''))
    )
  )

async function compare({ page, line, code, folder }, env) {
  let seen = ''
  for (const [command, args] of code.matchAll(COMMAND))
    seen += `${command}\n${await outputOf(args.split(' '), { cwd: folder, env })}`
  return seen === code ? [] : [`${page}:${line}: the page says\n${code}but the program prints\n${seen}`]
}

/** Runs the steps side by side, each in its `folder`, and gives a message for each whose output differs. */
export async function wrongOutputs(steps) {
  const redis = await RedisServer.start()
  try {
    const env = { ...process.env, REDIS_URL: redis.url, FORCE_COLOR: undefined }
    return (await Promise.all(steps.map((step) => compare(step, env)))).flat()
  } finally {
    await redis.stop()
  }
}
