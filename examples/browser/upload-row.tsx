import * as E from 'fp-ts/Either'
import * as O from 'fp-ts/Option'
import * as S from 'fp-ts-scheduler'
import { createQueueContext, useRequest, type QueueActions, type RequestStatus } from 'fp-ts-scheduler/react'
import { memo } from 'react'

export interface Upload {
  /** Not the file's name: requests with equal ids are one request, and two files may share a name. */
  readonly id: number
  readonly file: File
}

export const Uploads = createQueueContext<Upload, Error, void>('Uploads')

/** The signal aborts when the upload is cancelled, or the list is unmounted. */
export const send = ({ file }: Upload) =>
  S.fromPromise(async (signal) => {
    const response = await fetch(`/upload?name=${encodeURIComponent(file.name)}`, {
      method: 'POST',
      body: file,
      signal
    })
    if (!response.ok) throw new Error(`The server answered ${response.status}`)
  }, E.toError)

const WORDS: Record<RequestStatus, string> = {
  idle: '',
  waiting: 'Waiting',
  running: 'Uploading',
  succeeded: 'Done',
  failed: 'Failed',
  cancelled: 'Cancelled'
}

interface Props {
  readonly upload: Upload
  readonly add: QueueActions<Upload, Error, void>['add']
}

/** Renders only when its own upload changes. Mounting it sends nothing, so it cannot repeat an upload. */
export const UploadRow = memo(function UploadRow({ upload, add }: Props) {
  const { status, result, cancel } = useRequest(Uploads, upload.id)

  const { name, size } = upload.file
  const error = status === 'failed' ? O.toUndefined(O.flatMap(result, O.getLeft)) : undefined
  const canRetry = status === 'failed' || status === 'cancelled'
  const canCancel = status === 'waiting' || status === 'running'
  const action = canRetry ? 'Retry' : 'Cancel'
  return (
    <li className={`upload ${status}`}>
      <span>
        <b>{name}</b>
        <small>{error?.message ?? `${Math.ceil(size / 1000).toLocaleString('en')} kB`}</small>
      </span>
      <span className="status">{WORDS[status]}</span>
      {(canRetry || canCancel) && (
        <button aria-label={`${action} ${name}`} onClick={canRetry ? add(upload) : cancel}>
          {action}
        </button>
      )}
    </li>
  )
})
