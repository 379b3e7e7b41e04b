name: scirs
