ROUTES = {"jobs:progress": {"manager"}, "jobs:cancel": {"manager"}}
