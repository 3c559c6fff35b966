-- PostgreSQL's image runs this once, on a new volume. A volume that exists is left as it is.
\getenv password POSTGRES_PASSWORD
CREATE ROLE quotas LOGIN PASSWORD :'password';
CREATE DATABASE quotas OWNER quotas ENCODING 'UTF8' TEMPLATE template0;
-- The application knows that password. The superuser gets in only from inside the container.
ALTER ROLE postgres PASSWORD NULL;
