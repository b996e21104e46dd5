-- Make a job of the keys that a restore has written under the id `staged`. Returns whether it was new.
local id, staged = ARGV[1], ARGV[2]
local record, is_new = job_key(id), redis.call('EXISTS', job_key(id)) == 0

local function move(part)
  if not is_new then return redis.call('UNLINK', job_key(staged, part)) end
  if redis.call('EXISTS', job_key(staged, part)) == 0 then return end
  redis.call('RENAME', job_key(staged, part), job_key(id, part))
  redis.call('PERSIST', job_key(id, part))
end

move(nil)
for _, parts in ipairs({{'document'}, RESULT, SCRATCH}) do
  for _, part in ipairs(parts) do move(part) end
end
if not is_new then return 0 end

local bytes, finished, chunks, opened = unpack(redis.call('HMGET', record, 'bytes', 'finished', 'chunks', 'next_chunk'))
local arrival = redis.call('HINCRBY', key('totals'), 'jobs_submitted', 1)
count('bytes', bytes)
redis.call('ZADD', key('jobs'), arrival, id)
if finished then
  redis.call('ZADD', key('finished'), finished, id)
else
  redis.call('SADD', key('active'), id)
  if tonumber(opened) < tonumber(chunks) or redis.call('EXISTS', job_key(id, 'ready')) == 1 then
    redis.call('ZADD', key('runnable'), now, id)
  end
end
return 1
