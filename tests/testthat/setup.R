# Results must not depend on whether RTMB is installed. Its own tests turn it on.
options(vrmcmc.tape = FALSE)
