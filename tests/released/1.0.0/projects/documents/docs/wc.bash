count_is() {
  read -r count _ <"$STEP_STDOUT"
  assert_eq "$count" "$(cap_get count)"
}
