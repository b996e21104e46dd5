-- Give a job another name, in its record and in its document. Returns 0 if there is no such job.
local id, name, document = unpack(ARGV)

if redis.call('EXISTS', job_key(id)) == 0 then return 0 end
local growth = #document - redis.call('STRLEN', job_key(id, 'document'))
redis.call('SET', job_key(id, 'document'), document)
redis.call('HSET', job_key(id), 'name', name)
redis.call('HINCRBY', job_key(id), 'bytes', string.format('%d', growth))
count('bytes', growth)
return 1
