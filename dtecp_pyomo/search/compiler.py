def start(): pass
def ready(): return True
