destination: docs
template:
  bootstrap: 5

reference:
  - title: Start here
    desc: A model, a fit, and its summary.
    contents:
      - vr_glm
      - model_glm
      - vr_ula
      - vr_summary
      - predict.vr_fit
      - vr_warnings
      - vr_glossary
  - title: More from a regression
    contents:
      - summary.vr_glm
      - fixef.vr_glm
      - predict.vr_glm
      - posterior_predict.vr_glm
      - loo.vr_glm
      - autoplot.vr_glm
  - title: More from a fit
    contents:
      - vr_fit
      - vr_summary_methods
      - vr_marginal
      - vr_evidence
      - vr_estimate
      - autoplot.vr_fit
      - fitted.vr_fit
      - tidy.vr_fit
  - title: Draws from Stan and other samplers
    contents:
      - as_chain
      - read_stan_chain
  - title: Other models
    contents:
      - model_custom
      - model_tmb
      - model_compiled
      - model_logistic
      - model_gaussian
  - title: Sampling
    contents:
      - sample_ula
      - vr_chain
      - vr_parallel
  - title: Controls
    desc: The default serves nearly always. The rest are the published methods.
    contents:
      - cv_auto
      - cv_lag
      - cv_poisson
      - cv_stein
      - cv_zv
      - cv_gzv
      - cv_cf
      - cv_stack
      - cv_none
      - vr_basis
  - title: Comparing controls
    contents:
      - vr_compare
      - plot_boxplot
      - vr_efficiency
  - title: Diffusions and integrals
    contents:
      - model_sde
      - sample_euler
      - vr_integrate
      - vr_proposal
      - cv_legendre
