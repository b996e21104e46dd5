return delete_job(ARGV[1])
