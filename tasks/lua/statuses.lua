-- How many jobs are unfinished; then, for each job asked for, its record, the progress of its units, and how many
-- parts each of its slow cells waits for.
local reply = {redis.call('SCARD', key('active'))}
for _, id in ipairs(ARGV) do
  table.insert(reply, redis.call('HGETALL', job_key(id)))
  table.insert(reply, redis.call('HVALS', job_key(id, 'progress')))
  table.insert(reply, redis.call('HVALS', job_key(id, 'waiting')))
end
return reply
