(syntax-case (list 1 2) () ((a) #'a))
