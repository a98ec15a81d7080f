// Where the line goes: drawn over itself on a terminal, and written out anew anywhere else.
import { report } from '../../runtime/unhandled'
import { printableLines } from '../text'
import { plainLine, terminalLine, type Reading } from './line'

/** What a progress bar needs of a stream. `process.stderr`, `process.stdout` and any `Writable` will do. */
export interface ProgressOutput {
  /** Takes a line, or a frame with its control codes. */
  write(text: string): unknown
  /** Whether the line can be drawn over. */
  readonly isTTY?: boolean
  /** Read at each draw. Default: 80. */
  readonly columns?: number
  /** Without it there is no colour. Node's terminals answer it from `NO_COLOR`, `FORCE_COLOR` and `TERM`. */
  hasColors?(): boolean
}

export interface Display {
  /** The usual time between two draws, in milliseconds. */
  readonly interval: number
  draw(reading: Reading): void
  /** Writes a user's text, as lines that stay. */
  print(text: string): void
}

const ERASE_REST = '\x1b[K'

export function displayOn(output: ProgressOutput): Display {
  let isBroken = false
  let live: Reading | undefined

  // A draw may come from a timer, where a throw would end the process.
  function write(text: string): void {
    try {
      if (!isBroken) output.write(text)
    } catch (cause) {
      isBroken = true
      report('the progress bar cannot write to its output, and has stopped', cause)
    }
  }

  if (output.isTTY !== true || globalThis.process?.env.TERM === 'dumb')
    return {
      interval: 5000,
      draw: (reading) => write(`${plainLine(reading)}\n`),
      print: (text) => write(`${printableLines(text, false)}\n`)
    }

  const coloured = output.hasColors?.() === true
  // The last column stays free: some terminals wrap as soon as it is filled.
  const frame = (reading: Reading): string =>
    `\r${terminalLine(reading, (output.columns || 80) - 1, coloured)}${ERASE_REST}`

  return {
    interval: 100,
    draw(reading) {
      live = reading.isLast ? undefined : reading
      write(frame(reading) + (live === undefined ? '\n' : ''))
    },
    print(text) {
      const lines = `${printableLines(text, coloured)}\n`
      write(live === undefined ? lines : `\r${ERASE_REST}${lines}${frame(live)}`)
    }
  }
}
