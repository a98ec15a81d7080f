// Text traces of `step`. A line is `time input -> commands`; the inputs are replayed and the commands must match.
import { defaultTerms, initial, step } from 'fp-ts-scheduler/core'
import type { Command, Config, Input, Job, State } from 'fp-ts-scheduler/core'

function describe(command: Command<string>): string {
  switch (command._tag) {
    case 'Continue':
      return 'Continue'
    case 'Wake':
      return `Wake ${command.at}`
    case 'Notice':
      return command.notice
    case 'Fail':
    case 'Refuse':
      return `${command._tag} ${command.job.payload} ${command.reason._tag}`
    default:
      return `${command._tag} ${command.job.payload}`
  }
}

/** Reads `priority=2 key="k"`. */
const fields = (words: string[]): object =>
  Object.fromEntries(words.map((word) => word.split('=')).map(([name, value]) => [name, JSON.parse(value)]))

/** Replays a trace, checks it, and gives the last state. Jobs are named by their payloads. */
export function trace(config: Config, text: string): State<string> {
  const ids = new Map<string, number>()
  const started = new Map<string, Job<string>>()
  let state = initial<string>(config)

  function inputFor(_tag: string, words: string[]): object {
    const [name, ...rest] = words
    switch (_tag) {
      case 'Submit':
      case 'Offer':
        ids.set(name, state.nextId)
        return { payload: name, terms: { ...defaultTerms, ...fields(rest) } }
      case 'End':
        return { job: started.get(name), result: name }
      case 'Cancel':
      case 'SetPriority':
        return { id: ids.get(name), ...fields(rest) }
      case 'Rearrange':
        return { ids: words.map((word) => ids.get(word)) }
      case 'Configure':
        return { changes: fields(words) }
      default:
        return fields(words)
    }
  }

  const expected = text
    .trim()
    .split('\n')
    .map((line) => line.trim().replace(/ +/g, ' '))
  const actual = expected.map((line) => {
    const [given] = line.split(' ->')
    const [time, _tag, ...words] = given.split(' ')
    const input = { _tag, now: Number(time), ...inputFor(_tag, words) } as Input<string>
    const [next, commands] = step(state, input)
    // Every line also shows that `step` is pure: the old state, stepped again, gives the same.
    expect(step(state, input)).toEqual([next, commands])
    state = next
    for (const command of commands) if (command._tag === 'Start') started.set(command.job.payload, command.job)
    return `${given} -> ${commands.map(describe).join(', ')}`.trim()
  })
  expect(actual.join('\n')).toBe(expected.join('\n'))
  return state
}
